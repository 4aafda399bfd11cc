import { join } from 'node:path'
import { expect, test } from 'vitest'
import { folderOf, writeFiles } from '../support/files.js'
import { serveListener } from '../support/http.js'
import { commandsIn, playCurl, playProgram } from './console.js'
import { blocksOf, read, SCRATCH } from './pages.js'

/** Hunks are parted by `@@`, and each must fit exactly one place. */
function patched(text, diff) {
  let result = text
  for (const hunk of diff.split('@@\n')) {
    const without = (mark) => hunk.replace(new RegExp(`^[${mark}].*\n`, 'gm'), '').replace(/^./gm, '')
    const parts = result.split(without('+'))
    expect(parts, hunk).toHaveLength(2)
    result = parts.join(without('-'))
  }
  return result
}

/** From a copy, because a module is loaded only once. */
async function restart(files) {
  const { default: app } = await import(join(folderOf(files, SCRATCH), 'app.js'))
  return (await serveListener(app)).url
}

test('the tutorial gives what it shows, from its first block to its last', { timeout: 120_000 }, async () => {
  const project = folderOf({}, SCRATCH)
  const files = {}
  const played = []
  let url

  for (const { language, code } of blocksOf(read('docs/tutorial.md'))) {
    if (language !== 'console') {
      const [, name, text] = /^ ?\/\/ (\S+)\n(.*)/s.exec(code)
      files[name] = language === 'diff' ? patched(files[name], text) : text
      writeFiles(project, files)
      url = undefined
      continue
    }
    for (const command of commandsIn(code)) {
      played.push(command.words[0])
      if (command.words[0] === 'curl') {
        url ??= await restart(files)
        await playCurl(command, url)
      } else await playProgram(command, project)
    }
  }
  expect(played).toEqual(expect.arrayContaining(['curl', 'npx']))
})
