// What the snippets in the docs take for granted.
import type * as Root from 'compatible-with'
import type * as ForExpress from 'compatible-with/express'
import type { Express, RequestHandler } from 'express'

declare global {
  const createPolicy: typeof Root.createPolicy
  const compatibleWith: typeof ForExpress.compatibleWith
  const policy: Root.Policy
  const app: Express
  const countBooks: RequestHandler
  const listBooks: RequestHandler
  const listBooksV7: RequestHandler
  type Migration = Root.Migration
}
