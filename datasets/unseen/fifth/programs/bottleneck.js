// Jobs under a rate limit, with a retry.
const Bottleneck = require('bottleneck');
const limiter = new Bottleneck({ maxConcurrent: 1, minTime: 2 });
let tries = 0;
limiter.on('failed', (error, job) => (job.retryCount < 1 ? 1 : undefined));
const flaky = limiter.wrap(async name => { if (!tries++) throw new Error('busy'); return name; });
Promise.all([flaky('first'), limiter.schedule({ priority: 1 }, () => 'second')]).then(names => console.log(names, limiter.counts()));
