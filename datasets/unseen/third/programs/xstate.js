// A state machine with a guard, actions and an invoked promise.
const { assign, createActor, fromPromise, setup } = require('xstate');
const machine = setup({
  guards: { enough: ({ context }) => context.coins > 1 },
  actions: { insert: assign({ coins: ({ context }) => context.coins + 1 }) },
  actors: { brew: fromPromise(async () => 'tea') },
}).createMachine({
  context: { coins: 0 },
  initial: 'idle',
  states: {
    idle: { on: { coin: { actions: 'insert' }, press: { guard: 'enough', target: 'brewing' } } },
    brewing: { invoke: { src: 'brew', onDone: 'served' } },
    served: { type: 'final' },
  },
});
const actor = createActor(machine);
actor.subscribe(state => console.log(state.value));
actor.start();
for (const type of ['coin', 'press', 'coin', 'press']) actor.send({ type });
