import { execFile, spawn } from 'node:child_process'
import { onTestFinished } from 'vitest'

/** Runs a program to its end. A failing exit code is a result, not an error. */
export function run(command, args, options) {
  return new Promise((resolve) => {
    execFile(command, args, { maxBuffer: 2 ** 26, ...options }, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    )
  })
}

export const runNode = (args, options) => run(process.execPath, args, options)

/** Starts a server script on a free port until the test ends, and resolves to the URL that it prints. */
export function startNode(script) {
  const child = spawn(process.execPath, [script], { env: { ...process.env, PORT: '0' } })
  onTestFinished(() => child.kill())
  return new Promise((resolve, reject) => {
    let output = ''
    function read(chunk) {
      output += chunk
      const [url] = /http:\/\/127\.0\.0\.1:\d+(?=\D)/.exec(output) ?? []
      if (url) resolve(url)
    }
    child.stdout.on('data', read)
    child.stderr.on('data', read)
    child.on('close', () => reject(new Error(`${script} ended:\n${output}`)))
  })
}
