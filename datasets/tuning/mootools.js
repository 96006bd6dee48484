require("mootools");

const Animal = new Class({
  Implements: [Options, Events],
  options: { sounds: ["..."] },
  initialize: function (name, options) {
    this.name = name;
    this.setOptions(options);
  },
  speak: function () {
    this.fireEvent("speak", this.options.sounds.getLast());
  },
});
const Cat = new Class({
  Extends: Animal,
  speak: function () {
    this.parent();
    return this.name.capitalize();
  },
});

const cat = new Cat("tom", { sounds: ["purr", "meow"] });
cat.addEvent("speak", function heard(sound) {
  console.log("{sound}!".substitute({ sound }));
});
[cat].invoke("speak").each(function show(name) {
  console.log(name);
});
