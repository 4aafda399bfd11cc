// The three steps of Adyen's Transfers API, from version 1 to version 4. They are model-written from its documents.
import { readFileSync } from 'node:fs'
import { inCorpus } from './corpus.js'

export const fileOf = (version) => inCorpus('openapi', `adyen/TransferService-v${version}.json`)
export const documentOf = (version) => JSON.parse(readFileSync(fileOf(version), 'utf8'))

/** The values that version 3 added to a field of a transfer. */
function addedValues(field) {
  const [old, now] = [2, 3].map(
    (version) => documentOf(version).components.schemas.Transfer.properties[field].enum,
  )
  return now.filter((value) => !old.includes(value))
}

const from3 = {
  schemas: {
    Transaction: {
      removed: {
        accountHolderId: { from: 'accountHolder.id' },
        balanceAccountId: { from: 'balanceAccount.id' },
        paymentInstrumentId: { from: 'paymentInstrument.id' },
        transferId: { from: 'transfer.id' },
        reference: { from: 'transfer.reference' },
        createdAt: { from: 'creationDate' },
        // Version 3 requires it, and version 4 does not say who it is.
        counterparty: { response: {} },
      },
      added: ['accountHolder', 'balanceAccount', 'paymentInstrument', 'transfer'],
    },
    Transfer: {
      removed: {
        balanceAccountId: { from: 'balanceAccount.id' },
        paymentInstrumentId: { from: 'paymentInstrument.id' },
        priority: { from: 'categoryData.priority' },
      },
      added: ['categoryData'],
    },
  },
}

const bankAccount = {
  request: ({ iban, ownerName: { firstName, lastName, fullName } = {}, address }) => ({
    accountHolder: {
      firstName,
      lastName,
      fullName,
      address: address && {
        city: address.city,
        country: address.country,
        line1: address.houseNumberOrName,
        line2: address.street,
        postalCode: address.postalCode,
        stateOrProvince: address.stateOrProvince,
      },
    },
    accountIdentification: { type: 'iban', iban },
  }),
  response({ accountHolder: { firstName, lastName, fullName, address }, accountIdentification: { iban } }) {
    const { line1, line2, ...others } = address ?? {}
    return {
      iban,
      ownerName: { firstName, lastName, fullName },
      address: address && { ...others, houseNumberOrName: line1, street: line2 },
    }
  },
}

const from2 = {
  schemas: {
    BankAccountV3: { converted: bankAccount },
    CounterpartyV3: { added: ['card'] },
    Transaction: { added: ['eventId'] },
    TransferInfo: {
      renamed: { 'bank.priority': 'priority' },
      added: {
        category: { request: ({ counterparty }) => (counterparty?.balanceAccountId ? 'internal' : 'bank') },
      },
    },
    Transfer: {
      renamed: { 'bank.priority': 'priority' },
      added: [
        'accountHolder',
        'balanceAccount',
        'category',
        'createdAt',
        'creationDate',
        'directDebitInformation',
        'executionDate',
        'paymentInstrument',
        'review',
        'type',
        'ultimateParty',
      ],
      values: {
        reason: { unknown: ['unknown', ...addedValues('reason')] },
        status: { received: ['received', ...addedValues('status')] },
      },
    },
  },
}

const from1 = {
  schemas: {
    TransferInfo: {
      renamed: {
        'source.balanceAccountId': 'balanceAccountId',
        'source.paymentInstrumentId': 'paymentInstrumentId',
        destination: 'counterparty',
      },
    },
    Transfer: {
      renamed: {
        'source.balanceAccountId': 'balanceAccountId',
        'source.paymentInstrumentId': 'paymentInstrumentId',
        destination: 'counterparty',
      },
      removed: {
        resultCode: { response: ({ status }) => (status === 'refused' ? 'Refused' : 'Authorised') },
        refusalReason: { response: ({ status, reason }) => (status === 'refused' ? reason : undefined) },
      },
      // Version 1 can name only a balance account as the destination.
      added: [
        'bank',
        'direction',
        'reason',
        'referenceForBeneficiary',
        'status',
        'counterparty.bankAccount',
        'counterparty.merchant',
        'counterparty.transferInstrumentId',
      ],
    },
  },
  operations: { 'POST /transfers': { status: { 200: 202 } } },
}

export const changes = { 1: from1, 2: from2, 3: from3 }
