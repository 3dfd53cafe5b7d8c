vim.filetype.add({ extension = { sdl = "sdl", pr = "sdl", asn = "asn", asn1 = "asn", scn = "scn" } })
vim.lsp.config("sdlgen", { cmd = { "sdlgen", "lsp" }, filetypes = { "sdl", "asn", "scn" } })
vim.lsp.enable("sdlgen")
