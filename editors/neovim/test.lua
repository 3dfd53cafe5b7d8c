-- Edits a model in a real Neovim, with the set-up beside this file: nvim --clean -l test.lua
dofile(vim.fs.joinpath(vim.fs.dirname(arg[0]), "sdlgen.lua"))
vim.cmd("filetype on")

local folder = vim.fn.tempname() .. " tür"
vim.fn.mkdir(folder, "p")
vim.fn.writefile({ "/* It swings. */", "signal Opened;", "signal Push;" }, folder .. "/signals.sdl")
vim.fn.writefile({ "> Push", "< Opened" }, folder .. "/open.scn")
vim.fn.writefile({
  "PROCESS Door; start; nextstate Shut; state Shut; input Push;",
  "/* 😀 */ output Opend; nextstate -; endprocess;",
}, folder .. "/door.sdl")
vim.cmd.edit(vim.fn.fnameescape(folder .. "/door.sdl"))

local function await(what, condition)
  assert(vim.wait(30000, condition, 20), "no " .. what)
end

local function lines(name)
  return vim.api.nvim_buf_get_lines(vim.fn.bufnr(folder .. "/" .. name), 0, -1, true)
end

local function ask(method)
  local place = vim.lsp.util.make_position_params(0, "utf-16")
  local answers = assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, place, 30000), method)
  local _, answer = next(answers)
  return assert(answer, method).result
end

await("diagnostic", function()
  return #vim.diagnostic.get(0) == 1
end)
local slip = vim.diagnostic.get(0)[1]
assert(lines("door.sdl")[2]:sub(slip.col + 1, slip.end_col) == "Opend", vim.inspect(slip))

vim.api.nvim_win_set_cursor(0, { 2, slip.col })
vim.lsp.buf.code_action({ apply = true })
await("quick fix", function()
  return #vim.diagnostic.get(0) == 0 and lines("door.sdl")[2]:find("Opened;")
end)

assert(ask("hover").contents.value:find("It swings", 1, true), "hover")
assert(ask("completion")[1].label == "Opened", "completion")
assert(vim.uri_to_fname(ask("definition")[1].uri) == folder .. "/signals.sdl", "definition")
await("semantic token", function()
  local token = (vim.lsp.semantic_tokens.get_at_pos(0, 1, slip.col) or {})[1]
  return token and token.type == "event"
end)

vim.lsp.buf.rename("Ajar")
await("rename", function()
  return lines("door.sdl")[2]:find("output Ajar;")
end)
assert(lines("open.scn")[2] == "< Ajar" and lines("signals.sdl")[2] == "signal Ajar;", "other files")

vim.lsp.buf.format({ timeout_ms = 30000 })
assert(vim.deep_equal(lines("door.sdl"), {
  "process Door;",
  "  start; nextstate Shut;",
  "  state Shut;",
  "    input Push;",
  "      /* 😀 */ output Ajar;",
  "      nextstate -;",
  "endprocess;",
}), vim.inspect(lines("door.sdl")))
print("Neovim shows, fixes, renames and formats\n")
