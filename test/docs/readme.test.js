import { join } from 'node:path'
import { createPolicy } from 'compatible-with'
import { compatibleWith } from 'compatible-with/express'
import { withRecording } from 'compatible-with/testing'
import express from 'express'
import { test } from 'vitest'
import { folderOf } from '../support/files.js'
import { serveListener } from '../support/http.js'
import { commandsIn, expectAnswer, playCurl, playProgram } from './console.js'
import { blocksIn, importBlock } from './pages.js'

const [server] = blocksIn('README.md', 'js')
const [head, body, ...answer] = blocksIn('README.md', 'http')[0].trimEnd().split('\n\n')
const [refusal, proof] = blocksIn('README.md', 'console').flatMap(commandsIn)

const serve = async (code) => (await serveListener((await importBlock(code)).default)).url

function callAsOldClient(url) {
  const [first, ...headers] = head.split('\n')
  const [method, path] = first.split(' ')
  return fetch(url + path, { method, headers: headers.map((line) => line.split(': ')), body })
}

test('an old client gets the answer that is shown', async () => {
  await expectAnswer(await callAsOldClient(await serve(server)), answer.join('\n').split('\n'))
})

test('a wrong request gets the refusal that is shown', async () => playCurl(refusal, await serve(server)))

test('the proof passes for the release, and finds a forgotten envelope', async () => {
  async function recordBoth(code) {
    const project = folderOf()
    const [old, now] = ['old', 'new'].map((name) => join(project, 'recordings', name))
    const lastRelease = express()
      .use(compatibleWith(withRecording(createPolicy({ vendor: 'acme', version: 7 }), old)))
      .post('/add-book', (req, res) => res.json({ name: req.body.name }))
    const recording = `import { withRecording } from 'compatible-with/testing'
${code.replace('compatibleWith(policy)', () => `compatibleWith(withRecording(policy, ${JSON.stringify(now)}))`)}`
    for (const url of [(await serveListener(lastRelease)).url, await serve(recording)])
      await (await callAsOldClient(url)).text()
    return project
  }
  await playProgram({ ...proof, shown: [] }, await recordBoth(server))
  await playProgram(proof, await recordBoth(server.replace("wrapped: 'data', ", '')))
})
