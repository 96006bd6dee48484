// Plain data turned into an instance, and validated.
require('reflect-metadata');
const { plainToInstance, Transform } = require('class-transformer');
const { IsEmail, IsInt, Length, Min, validate } = require('class-validator');
class User {}
IsEmail()(User.prototype, 'mail');
Length(2, 10)(User.prototype, 'name');
Transform(({ value }) => Number(value))(User.prototype, 'age');
IsInt()(User.prototype, 'age');
Min(18)(User.prototype, 'age');
validate(plainToInstance(User, { mail: 'a@example.com', name: 'x', age: '7' })).then(errors => console.log(errors.map(String)));
