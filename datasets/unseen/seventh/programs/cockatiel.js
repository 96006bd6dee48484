// A call that is retried, behind a circuit breaker and a time limit.
const { ConsecutiveBreaker, ConstantBackoff, TimeoutStrategy, circuitBreaker, handleAll, retry, timeout, wrap } = require('cockatiel');
const again = retry(handleAll, { maxAttempts: 2, backoff: new ConstantBackoff(1) });
again.onRetry(event => console.log(event.delay));
const policy = wrap(again, circuitBreaker(handleAll, { halfOpenAfter: 10, breaker: new ConsecutiveBreaker(3) }), timeout(500, TimeoutStrategy.Cooperative));
policy.execute(({ attempt }) => { if (!attempt) throw new Error('busy'); return 'done'; }).then(console.log);
