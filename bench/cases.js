import { AS_7, BOOK, toOld } from './books.js'

const get = (type) => ({ method: 'GET', headers: { accept: type } })
const post = (type, value) => ({
  method: 'POST',
  headers: { accept: type, 'content-type': type },
  body: JSON.stringify(value),
})
const GET = get('application/json')
const POST = post('application/json', BOOK)
const LIST_FOR_7 = get(AS_7)
const POST_FROM_7 = post(AS_7, toOld(BOOK))

const PLAIN = ['mounted', 'bare']
const MIGRATED = ['migrateFields', 'by hand']

/**
 * A case is named for its file in apps/ and its work. It has a request, the sides that answer it with ours
 * first, and perhaps a target beside the second.
 */
export const CASES = {
  'fastify-list': [LIST_FOR_7, [...MIGRATED, 'by hand, in versioned'], 0.7],
  'fastify-changes': [LIST_FOR_7, ['changes', 'migrateFields'], 0.9],
  'fastify-migrated-post': [POST_FROM_7, MIGRATED],
  'fastify-get': [GET, PLAIN, 0.95],
  'fastify-post': [POST, PLAIN, 0.9],
  'express-list': [LIST_FOR_7, [...MIGRATED, 'by hand, in versioned'], 0.85],
  'express-migrated-post': [POST_FROM_7, MIGRATED],
  'express-get': [GET, PLAIN, 0.98],
  'express-post': [POST, PLAIN, 0.98],
  'express-parser-post': [POST, ['mounted, with a parser', 'bare']],
  'koa-list': [LIST_FOR_7, MIGRATED],
  'koa-get': [GET, PLAIN],
  'koa-post': [POST, PLAIN],
  'hono-list': [LIST_FOR_7, MIGRATED],
  'hono-get': [GET, PLAIN],
  'hono-post': [POST, PLAIN],
  'node-get': [GET, PLAIN],
  'node-post': [POST, PLAIN],
  'node-noise': [POST, ['bare', 'bare']],
}
