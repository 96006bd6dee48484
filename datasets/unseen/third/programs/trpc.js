// A router with a middleware, called in the same process.
const { initTRPC, TRPCError } = require('@trpc/server');
const t = initTRPC.context().create();
const signedIn = t.procedure.use(({ ctx, next }) => {
  if (!ctx.user) throw new TRPCError({ code: 'UNAUTHORIZED' });
  return next({ ctx });
});
const router = t.router({
  greet: t.procedure.input(value => String(value)).query(({ input }) => `hello ${input}`),
  notes: t.router({ add: signedIn.mutation(({ ctx }) => ctx.user) }),
});
const caller = t.createCallerFactory(router);
caller({}).greet('ann').then(console.log);
caller({ user: 'bo' }).notes.add().then(console.log);
caller({}).notes.add().catch(error => console.log(error.code));
