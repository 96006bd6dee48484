// Services that a container builds, as the TypeScript compiler would decorate them.
require('reflect-metadata');
const { container, inject, injectable, instanceCachingFactory, singleton } = require('tsyringe');
class Prices { of(name) { return name.length; } }
class Shop { constructor(prices, tax) { this.prices = prices; this.tax = tax; } total(name) { return this.tax.add(this.prices.of(name)); } }
singleton()(Prices);
Reflect.defineMetadata('design:paramtypes', [Prices, Object], Shop);
inject('tax')(Shop, undefined, 1);
injectable()(Shop);
container.register('tax', { useFactory: instanceCachingFactory(() => ({ add: price => price * 2 })) });
console.log(container.createChildContainer().resolve(Shop).total('pen'));
