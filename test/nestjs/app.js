// Nest without a compiler: decorators are applied by hand, as TypeScript would apply them.
import 'reflect-metadata'
import { Module } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { ExpressAdapter } from '@nestjs/platform-express'
import { FastifyAdapter } from '@nestjs/platform-fastify'
import { CompatibleWithModule } from 'compatible-with/nestjs'
import { forThisTest, listen } from '../support/http.js'

export const PLATFORMS = { express: () => new ExpressAdapter(), fastify: () => new FastifyAdapter() }

export function decorated(type, ...decorators) {
  for (const decorate of decorators.toReversed()) decorate(type)
  return type
}

/** A class with methods of the form `{ with: decorators, takes: parameterDecorators, types, does }`. */
export function controller(decorators, methods, Parent = Object) {
  class BooksController extends Parent {}
  const { prototype } = BooksController
  for (const [name, { with: own, takes = [], types = takes.map(() => Object), does }] of Object.entries(
    methods,
  )) {
    const descriptor = {
      value(...args) {
        return does.apply(this, args)
      },
      writable: true,
      configurable: true,
    }
    Object.defineProperty(prototype, name, descriptor)
    Reflect.defineMetadata('design:paramtypes', types, prototype, name)
    for (const [at, decorate] of takes.entries()) decorate(prototype, name, at)
    for (const decorate of own.toReversed()) decorate(prototype, name, descriptor)
  }
  return decorated(BooksController, ...decorators)
}

/** Without a policy, it is the app as it would be without the library. */
export async function createApp(platform, { policy, imports = [], options, setUp, ...metadata }) {
  const ours = policy ? [CompatibleWithModule.forRoot(policy)] : []
  const root = decorated(class AppModule {}, Module({ imports: [...ours, ...imports], ...metadata }))
  const app = await NestFactory.create(root, PLATFORMS[platform](), {
    logger: false,
    abortOnError: false,
    ...options,
  })
  await setUp?.(app)
  await app.init()
  if (platform === 'fastify') await app.getHttpAdapter().getInstance().ready()
  return app
}

export const serveApp = async (platform, description) =>
  forThisTest(listen((await createApp(platform, description)).getHttpServer()))
