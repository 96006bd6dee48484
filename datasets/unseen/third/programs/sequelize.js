// Models with a hook and an association, and their SQL without a connection.
const { DataTypes, Op, Sequelize } = require('sequelize');
const database = new Sequelize({ dialect: 'postgres', dialectModule: require('pg') });
const User = database.define('User', { name: { type: DataTypes.STRING, validate: { len: [2, 9] } } });
const Post = database.define('Post', { title: DataTypes.TEXT });
User.hasMany(Post);
User.addHook('beforeValidate', user => { user.name = user.name.trim(); });
console.log(database.getQueryInterface().queryGenerator.selectQuery('Users', { where: { name: { [Op.like]: 'a%' } }, limit: 2 }, User));
User.build({ name: ' x ' }).validate().catch(error => console.log(error.message));
