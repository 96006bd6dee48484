"""The Datalog rules, the library models, and the code that assembles a variant from them."""
