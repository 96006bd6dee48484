// Permissions with conditions and fields.
const { defineAbility, subject, ForbiddenError } = require('@casl/ability');
const ability = defineAbility((can, cannot) => {
  can('read', 'Post');
  can('update', 'Post', ['title'], { author: 1, score: { $gt: 2 } });
  cannot('read', 'Post', { tags: { $in: ['secret'] } }).because('it is secret');
});
const post = subject('Post', { author: 1, score: 3, tags: ['secret'] });
console.log(ability.can('update', post, 'title'));
try { ForbiddenError.from(ability).throwUnlessCan('read', post); } catch (error) { console.log(error.message); }
