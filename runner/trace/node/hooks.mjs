// The loader hook for ES modules. CommonJS is left to preload.cjs, so Node finds its named exports in the original text.
import { fileURLToPath } from 'node:url';
import client from './client.cjs';
import './preload.cjs'; // the program's own hooks run on this thread, with probes

export async function load(url, context, nextLoad) {
  const loaded = await nextLoad(url, context);
  if (loaded.format !== 'module' || !url.startsWith('file:')) return loaded;
  const source = typeof loaded.source === 'string' ? loaded.source : new TextDecoder().decode(loaded.source);
  return { ...loaded, source: client.instrumented(fileURLToPath(url), source) };
}
