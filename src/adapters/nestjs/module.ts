import {
  Dependencies,
  type DynamicModule,
  type FactoryProvider,
  Module,
  type ModuleMetadata,
  type NestModule,
  type OnModuleInit,
} from '@nestjs/common'
import {
  ApplicationConfig,
  DiscoveryModule,
  DiscoveryService,
  HttpAdapterHost,
  ModuleRef,
} from '@nestjs/core'
import { type Policy, settingsOf } from '../../policy/policy.js'
import { markMethods } from './methods.js'
import { platformOf } from './platforms.js'
import { takeRoutes } from './registrations.js'
import { addRoutes } from './routes.js'

const POLICY = Symbol('compatible-with policy')
const mounted = new WeakSet<object>()

type PolicyFactory = Pick<ModuleMetadata, 'imports'> & Pick<FactoryProvider<Policy>, 'inject' | 'useFactory'>

/**
 * Applies a policy to a Nest application, on Express or Fastify.
 *
 * @example
 * \@Module({ imports: [CompatibleWithModule.forRoot(policy)] })
 */
export class CompatibleWithModule implements NestModule, OnModuleInit {
  readonly #providers: ModuleRef
  #finishRoutes: (() => Promise<void>) | undefined

  constructor(providers: ModuleRef) {
    this.#providers = providers
  }

  static forRoot(policy: Policy): DynamicModule {
    settingsOf(policy)
    return CompatibleWithModule.forRootAsync({ useFactory: () => policy })
  }

  /** For a policy that is made from other providers, or from a file. */
  static forRootAsync({ imports = [], ...factory }: PolicyFactory): DynamicModule {
    return { module: CompatibleWithModule, imports, providers: [{ ...factory, provide: POLICY }] }
  }

  /** Nest calls this after it has added CORS and its body parsers, and before any middleware or route. */
  async configure(): Promise<void> {
    const policy = this.#providers.get<Policy>(POLICY)
    const { httpAdapter } = this.#providers.get(HttpAdapterHost, { strict: false })
    const controllers = this.#providers.get(DiscoveryService, { strict: false }).getControllers()
    const hasOwnVersioning = this.#providers.get(ApplicationConfig).getVersioning() !== undefined
    if (mounted.has(httpAdapter))
      throw new Error(
        'compatible-with: import CompatibleWithModule once. @CompatibleWith() gives a controller its own options',
      )
    mounted.add(httpAdapter)

    const platform = platformOf(httpAdapter)
    await platform.mount(policy)
    markMethods(controllers, hasOwnVersioning)
    this.#finishRoutes = takeRoutes(httpAdapter, (routes) => addRoutes(routes, policy, platform))
  }

  async onModuleInit(): Promise<void> {
    await this.#finishRoutes?.()
  }
}

Module({ imports: [DiscoveryModule] })(CompatibleWithModule)
Dependencies(ModuleRef)(CompatibleWithModule)
