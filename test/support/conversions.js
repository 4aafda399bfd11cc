/** A context that keeps what a conversion tells it. */
export function recordingContext(requestType) {
  const warnings = []
  const changes = []
  return {
    version: 7,
    requestType,
    warnings,
    changes,
    warn: (text) => warnings.push(text),
    used: (change) => changes.push(change),
  }
}

export function deepFreeze(value) {
  if (typeof value === 'object' && value !== null) Object.values(Object.freeze(value)).forEach(deepFreeze)
  return value
}
