// A store with a slice, a thunk and a selector.
const { configureStore, createSlice, createSelector } = require('@reduxjs/toolkit');
const todos = createSlice({ name: 'todos', initialState: [], reducers: { add(state, { payload }) { state.push({ text: payload, done: false }); }, finish(state, { payload }) { state[payload].done = true; } } });
const store = configureStore({ reducer: { todos: todos.reducer } });
const open = createSelector(state => state.todos, list => list.filter(todo => !todo.done));
store.subscribe(() => console.log(open(store.getState()).length));
store.dispatch(todos.actions.add('write'));
store.dispatch(dispatch => dispatch(todos.actions.finish(0)));
