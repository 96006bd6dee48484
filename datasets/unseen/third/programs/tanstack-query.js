// A cached query that a mutation invalidates.
const { MutationObserver, QueryClient, QueryObserver } = require('@tanstack/query-core');
const client = new QueryClient();
const todos = ['wash'];
const observer = new QueryObserver(client, { queryKey: ['todos'], queryFn: async () => [...todos], select: list => list.length });
const stop = observer.subscribe(result => console.log(result.data));
new MutationObserver(client, {
  mutationFn: async text => todos.push(text),
  onSuccess: () => client.invalidateQueries({ queryKey: ['todos'] }),
}).mutate('cook').then(() => { stop(); client.clear(); });
