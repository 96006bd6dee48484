// A form with a validated field and a mutator.
const { createForm } = require('final-form');
const mutators = { shout: ([name], state, { changeValue }) => changeValue(state, name, text => text.toUpperCase()) };
const form = createForm({ onSubmit: values => console.log(values), validate: values => (values.user ? {} : { user: 'needed' }), mutators });
form.subscribe(state => console.log(state.valid), { valid: true });
form.registerField('user.name', field => console.log(field.value), { value: true }, { getValidator: () => text => (text ? undefined : 'empty') });
form.change('user.name', 'reed');
form.mutators.shout('user.name');
form.submit();
