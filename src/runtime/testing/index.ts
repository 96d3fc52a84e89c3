export { adapterContract } from './contract/adapter-contract'
export { expectDecisions } from './decision-table'
export { permissionMatrix } from './matrix'

export type { AdapterContractOptions, ContractTest } from './contract/adapter-contract'
export type { DecisionReport, DecisionRow, DecisionTableOptions } from './decision-table'
export type { MatrixCell, MatrixOptions, MatrixRow, PermissionMatrix } from './matrix'
