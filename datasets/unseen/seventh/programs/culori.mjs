// Colours parsed, mixed and compared across spaces.
import { converter, differenceCiede2000, formatHex, interpolate, parse, wcagContrast } from 'culori';
const ramp = interpolate(['tomato', 'hsl(200 50% 40%)'], 'oklch');
console.log(formatHex(ramp(0.5)), converter('lab')(parse('#f80')), differenceCiede2000()('red', 'orange'), wcagContrast('white', 'navy'));
