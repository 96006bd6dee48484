// The loader hook for ES modules, where Node lacks `registerHooks`. It runs on a thread of its own.
import client from './client.cjs';
import './preload.cjs'; // the program's own hooks run on this thread too, with probes

export const load = async (url, context, nextLoad) => client.instrumentedModule(url, await nextLoad(url, context));
