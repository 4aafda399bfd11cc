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
const MIGRATED = ['changes', 'by hand']
const IN_FRONT = ['inFrontOf', 'bare']

/**
 * A case is named for its file in apps/ and its work. It has a request, the sides that answer it with ours
 * first, and perhaps a target beside the second.
 */
export const CASES = {
  'express-get': [GET, PLAIN, 0.95],
  'express-post': [POST, PLAIN, 0.95],
  'express-parser-post': [POST, ['mounted, with a parser', 'bare']],
  'express-list': [LIST_FOR_7, MIGRATED, 0.7],
  'express-migrated-post': [POST_FROM_7, MIGRATED],
  'fastify-get': [GET, PLAIN, 0.9],
  'fastify-post': [POST, PLAIN, 0.85],
  'fastify-list': [LIST_FOR_7, MIGRATED, 0.65],
  'fastify-migrated-post': [POST_FROM_7, MIGRATED, 0.55],
  'fastify-document': [LIST_FOR_7, ['with a document', 'changes'], 0.9],
  'koa-get': [GET, PLAIN, 0.8],
  'koa-post': [POST, PLAIN, 0.8],
  'koa-parser-post': [POST, ['mounted, with a parser', 'bare']],
  'koa-list': [LIST_FOR_7, MIGRATED],
  'hono-get': [GET, [...PLAIN, 'any middleware'], 0.8],
  'hono-post': [POST, [...PLAIN, 'any middleware'], 0.8],
  'hono-list': [LIST_FOR_7, MIGRATED],
  'node-get': [GET, IN_FRONT, 0.8],
  'node-post': [POST, IN_FRONT, 0.8],
  'fetch-get': [GET, IN_FRONT, 0.8],
  'fetch-post': [POST, IN_FRONT, 0.8],
  'node-noise': [POST, ['bare', 'bare']],
}
