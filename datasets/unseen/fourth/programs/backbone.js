// Models in a sorted collection, with validation and events.
const Backbone = require('backbone');
const Task = Backbone.Model.extend({
  defaults: { done: false },
  validate(attributes) { if (!attributes.title) return 'no title'; },
  finish() { this.set({ done: true }); },
});
const Tasks = Backbone.Collection.extend({ model: Task, comparator: task => task.get('title') });
const tasks = new Tasks([{ title: 'wash' }, { title: 'cook' }]);
tasks.on('change:done', task => console.log('done', task.get('title')));
tasks.on('invalid', (_, error) => console.log(error));
tasks.first().finish();
tasks.last().set({ title: '' }, { validate: true });
tasks.remove(tasks.findWhere({ done: true }));
console.log(tasks.map(task => task.toJSON()));
