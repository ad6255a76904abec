return require("holds.client").config("c")
