#!/usr/bin/env node
import { OpenApiError } from '../openapi/document/place.js'
import { SpecError } from '../spec/model.js'
import { messageOf } from '../text/quote.js'
import { compareCommand } from './compare-command.js'
import { openApiCommand } from './openapi-command.js'
import { specCommand } from './spec-command.js'
import { testCommand } from './test-command.js'
import { USAGE, UsageError } from './usage.js'

/** Resolves to whether there were no findings. */
async function run(args: string[]): Promise<boolean> {
  const [command, ...rest] = args
  if (args.includes('--help') || args.includes('-h')) {
    console.log(USAGE)
    return true
  }
  if (command === 'compare') return compareCommand(rest)
  if (command === 'test') return testCommand(rest)
  if (command === 'spec') return specCommand(rest)
  if (command === 'openapi') return openApiCommand(rest)
  throw new UsageError(
    command === undefined ? 'Name a command: test, spec, openapi or compare' : `Unknown command ${command}`,
  )
}

run(process.argv.slice(2)).then(
  (ok) => {
    process.exitCode = ok ? 0 : 1
  },
  (error) => {
    const isFinding = error instanceof SpecError || error instanceof OpenApiError
    console.error(isFinding ? error.message : `${messageOf(error)}\nSee compatible-with --help.`)
    process.exitCode = isFinding ? 1 : 2
  },
)
