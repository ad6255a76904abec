return require("holds.client").config("toy")
