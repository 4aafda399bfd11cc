import { createParamDecorator, type ExecutionContext } from '@nestjs/common'
import type { Negotiation } from '../../hook/negotiation.js'
import { checkKeys } from '../../options/checks.js'
import { POLICY_OPTIONS, type PolicyOptions } from '../../policy/options.js'

const FOR_THE_APP = ['routes', 'route', 'exclude'] as const
const ROUTE_OPTIONS = POLICY_OPTIONS.filter((name) => !(FOR_THE_APP as readonly string[]).includes(name))
const OPTIONS = Symbol('compatible-with options')

export interface RouteOptions extends Partial<Omit<PolicyOptions, (typeof FOR_THE_APP)[number]>> {
  /** Replaces the standard warning of a method that is only for older versions. `false` sends none. */
  readonly warning?: string | false
}

/** The options on a class, with those that it inherits, or on a method. Each is laid over the ones before it. */
export const optionsOn = (target: object): readonly RouteOptions[] =>
  Reflect.getMetadata(OPTIONS, target) ?? []

/**
 * Options for a controller's routes, or for one method, laid over the module's policy in that order.
 *
 * @example
 * \@CompatibleWith({ query: ['size'], migrate: { 7: migrateFields({ renamed: { name: 'title' } }) } })
 */
export function CompatibleWith(options: RouteOptions): ClassDecorator & MethodDecorator {
  checkKeys(options, '@CompatibleWith', [...ROUTE_OPTIONS, 'warning'])
  return (target: object, _name?: string | symbol, method?: PropertyDescriptor) => {
    const holder = method?.value ?? target
    Reflect.defineMetadata(OPTIONS, [...optionsOn(holder), options], holder)
  }
}

const negotiated = createParamDecorator((field: keyof Negotiation | undefined, context: ExecutionContext) => {
  const { negotiation } = context.switchToHttp().getRequest<{ negotiation?: Negotiation }>()
  if (!negotiation)
    throw new Error('compatible-with: @Negotiated() needs CompatibleWithModule.forRoot(policy)')
  return field ? negotiation[field] : negotiation
})

/**
 * Hands a method the request's negotiation, or one field of it.
 *
 * @example
 * list(\@Negotiated('version') version: number) {}
 */
export const Negotiated = (field?: keyof Negotiation): ParameterDecorator => negotiated(field)
