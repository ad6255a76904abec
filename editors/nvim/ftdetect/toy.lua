vim.filetype.add({ extension = { toy = "toy" } })
