// @casl/vue 2 asks for CASL 6's name of this class.
export { Ability as PureAbility, createMongoAbility } from 'casl7'
