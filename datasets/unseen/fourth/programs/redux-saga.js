// A saga that answers an action, with a race and a failure.
const { legacy_createStore: createStore, applyMiddleware } = require('redux');
const { default: createSagaMiddleware } = require('redux-saga');
const { takeLatest, call, put, select, race, delay, all } = require('redux-saga/effects');
const fetchUser = async id => { if (!id) throw new Error('no id'); return { id }; };
function* load({ id }) {
  try {
    const { user } = yield race({ user: call(fetchUser, id), late: delay(50) });
    yield put({ type: 'loaded', user, before: yield select(state => state.length) });
  } catch (error) {
    yield put({ type: 'failed' });
  }
}
const sagas = createSagaMiddleware();
const store = createStore((state = [], action) => [...state, action.type], applyMiddleware(sagas));
sagas.run(function* root() { yield all([takeLatest('load', load)]); });
store.dispatch({ type: 'load', id: 1 });
setTimeout(() => store.dispatch({ type: 'load' }), 5);
setTimeout(() => console.log(store.getState()), 20);
