// Stores that follow events and an effect.
const { combine, createEffect, createEvent, createStore, sample } = require('effector');
const added = createEvent();
const save = createEffect(async list => list.length);
const items = createStore([]).on(added, (list, item) => [...list, item]);
const saved = createStore(0).on(save.doneData, (old, count) => count);
sample({ clock: added, source: items, filter: list => list.length > 0, target: save });
combine(items.map(list => list.length), saved, (all, done) => all - done).watch(left => console.log(left));
added('pen');
