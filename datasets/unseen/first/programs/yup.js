// Casts and validates a record.
const yup = require('yup');
const schema = yup.object({ name: yup.string().trim().required(), age: yup.number().positive().test('even', 'odd', n => n % 2 === 0), tags: yup.array(yup.string()).default([]) });
console.log(schema.validateSync({ name: ' a ', age: '4' }));
schema.validate({ age: 3 }, { abortEarly: false }).catch(error => console.log(error.errors));
