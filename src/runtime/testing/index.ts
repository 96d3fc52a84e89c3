export { adapterContract } from './adapter-contract'

export type { AdapterContractOptions, ContractTest } from './adapter-contract'
