interface Subpath {
  /** The packages that it cannot be imported without. */
  peers?: string[]
  values?: string
  types?: string
}

export const namesIn = (list = ''): string[] => list.match(/\S+/g)?.sort() ?? []

/** Every public export. Removing one, or adding a peer, is a breaking change. */
export const PUBLIC_API: Record<string, Subpath> = {
  'nuxt-can': {
    peers: ['vue'],
    values: 'default',
    types: 'ModuleOptions PermissionsOption',
  },
  'nuxt-can/vite': {
    peers: ['vue'],
    values: 'default',
    types: 'CanPluginOptions PermissionsOption',
  },
  'nuxt-can/core': {
    values: 'AccessError applyReadMask applyWriteMask defineAccess forbiddenFields fromSnapshot',
    types: `
      AccessDefinition AccessEnvironment AccessErrorCode AccessPermissions AccessRecords AccessSubject AccessTypes Action Checker
      CheckerOptions Condition ConditionNode Decision DecisionCode Explanation Mask Masked MaskedChanges Permission Plan Policy
      Presented RecordOf Resource RoleDefinition RuleDefinition RuleTrace Rules Snapshot SnapshotChecker Subject Trace
    `,
  },
  'nuxt-can/vue': {
    peers: ['vue'],
    values: 'ACCESS_INJECTION_KEY Can Cannot createAccessPlugin createAccessState createSSRAccessPlugin createVueAccess provideAccess useAccess',
    types: 'AccessSource AccessState AccessStatus CanFunction CanProxy LooseResources PermissionMap',
  },
  'nuxt-can/client/react': {
    values: 'createAccessControl createPermissionChecker',
    types: 'AccessControl ClientPermissions GateProps LoadedPermissions PermissionChecker',
  },
  'nuxt-can/client/vanilla': {
    values: 'AccessClient',
    types: 'ClientPermissions',
  },
  'nuxt-can/filters/drizzle': {
    peers: ['drizzle-orm'],
    values: 'toDrizzleWhere',
    types: 'DrizzleRelation DrizzleRelations DrizzleWhereOptions',
  },
  'nuxt-can/filters/prisma': {
    values: 'toPrismaWhere',
    types: 'PrismaModel PrismaModelOptions PrismaModelWhere PrismaWhere PrismaWhereOptions',
  },
  'nuxt-can/iam': {
    values: 'Engine MemoryAdapter PolicyBuilder RoleBuilder RuleBuilder ValidationError When createAccessConfig defineRole defineRule policy validatePolicy validateRoles when',
    types: `
      AccessChange AccessConfig AccessConfigInput AccessData AccessRequest Adapter Assignment Attributes CombiningAlgorithm Condition
      ConditionGroup Decision Effect EngineAdmin EngineConfig EngineHooks Environment Explanation Holder HolderPage HolderQuery
      HookRequest ImportedData Invalidation InvalidationListener Invalidator Mode Operator Permission PermissionCheck PermissionMap
      Policy PolicyTargets Resource Role Rule Schema ScopedRole StoredRules Subject
      SubjectAttributes TenantAdapter TenantAdmin ValidationIssue ValidationResult
    `,
  },
  'nuxt-can/adapters/memory': {
    values: 'MemoryAdapter',
    types: 'MemoryAdapterInit',
  },
  'nuxt-can/adapters/http': {
    values: 'HttpAdapter',
    types: 'HttpAdapterConfig',
  },
  'nuxt-can/adapters/redis': {
    values: 'RedisAdapter createRedisInvalidator',
    types: 'RedisAdapterConfig RedisInvalidatorConfig',
  },
  'nuxt-can/adapters/drizzle': {
    peers: ['drizzle-orm'],
    values: 'DrizzleAdapter createMysqlTables createMysqlTenantTables createPgTables createPgTenantTables createSqliteTables createSqliteTenantTables',
    types: 'DrizzleAdapterConfig',
  },
  'nuxt-can/adapters/prisma': {
    values: 'PrismaAdapter',
    types: 'AccessPrismaClient',
  },
  'nuxt-can/testing': {
    values: 'adapterContract expectDecisions permissionMatrix',
    types: `
      AdapterContractOptions ContractTest DecisionReport DecisionRow DecisionTableOptions MatrixCell MatrixOptions MatrixRow
      PermissionMatrix
    `,
  },
  'nuxt-can/compat/duck-iam': {
    values: `
      Engine MemoryAdapter PolicyBuilder RoleBuilder RuleBuilder ValidationError When buildPermissionKey createAccessConfig defineRole
      defineRule policy validatePolicy validateRoles when
    `,
    types: `
      AccessConfig AccessConfigInput AccessRequest Adapter AttributeValue Attributes CombiningAlgorithm Condition ConditionGroup Decision
      DefaultContext DollarPaths DotPaths Effect EngineAdmin EngineConfig EngineHooks Environment ExplainResult HookRequest InferAction
      InferResource InferRole InferScope MemoryAdapterInit Mode Operator Permission PermissionCheck PermissionKey PermissionMap Policy
      PolicyTargets Resource Role Rule ScopedRole Subject ValidationIssue ValidationResult
    `,
  },
  'nuxt-can/compat/duck-iam/vue': {
    peers: ['vue'],
    values: 'ACCESS_INJECTION_KEY createVueAccess',
  },
  'nuxt-can/compat/guantr': {
    values: `
      Guantr GuantrCircuitBreakerError GuantrInvalidConditionError GuantrInvalidConditionOperatorError InMemoryStorage KNOWN_OPERATORS createGuantr fromUnstorage
      getContextValue isContextualOperand isValidConditionExpression matchConditionExpression matchRuleCondition prisma toChecker
    `,
    types: `
      ConditionOperator GuantrAnyRule GuantrAnyRuleCondition GuantrAnyRuleConditionExpression GuantrMeta GuantrOptions GuantrResource
      GuantrResourceAction GuantrResourceMap GuantrResourceModel GuantrRule GuantrRuleCondition Storage
    `,
  },
  'nuxt-can/compat/authzkit': {
    values: 'action applyReadMask defineActions definePolicy toChecker',
    types: `
      ActionData ActionInput ActionReadMask ActionResource ActionSubject ActionWriteMask Decision FieldMask Policy PolicyActionMap
      PolicyConfig PolicyDecision PolicyEffect PolicyInput PolicyRule RuleDescription RuleMatchDetails RuleResult
    `,
  },
  'nuxt-can/compat/permit': {
    values: 'PolicyError allow and assertNever collectInheritedRoles createPolicy deny has hasRole mergePolicies mergePoliciesAny not or toChecker when',
    types: 'ActionPolicyMap Actions ConditionFn Context Decision InferAction InferResource PermitConfig Policy PolicyFn Resources Role RoleHierarchy Rules',
  },
  'nuxt-can/compat/vuetify': {
    peers: ['vue'],
    values: `
      PermissionAdapter Vuetify0PermissionAdapter createPermissions createPermissionsContext createPermissionsPlugin toChecker
      usePermissions PermissionsAdapter V0PermissionsAdapter
    `,
    types: 'ContextTrinity ID PermissionContext PermissionContextOptions PermissionOptions PermissionTicket',
  },
  'nuxt-can/server/generic': {
    values: 'METHOD_ACTION_MAP createSubjectCan extractEnvironment generatePermissionMap',
  },
  'nuxt-can/server/express': {
    values: 'METHOD_ACTION_MAP accessMiddleware adminRouter guard',
    types: 'ExpressOptions',
  },
  'nuxt-can/server/hono': {
    values: 'METHOD_ACTION_MAP accessMiddleware adminHandler guard',
    types: 'HonoOptions',
  },
  'nuxt-can/server/nest': {
    values: 'ACCESS_ENGINE_TOKEN Authorize METHOD_ACTION_MAP adminHandler createEngineProvider createTypedAuthorize nestAccessGuard',
    types: 'AuthorizeMeta NestGuardOptions NestRequest',
  },
  'nuxt-can/server/next': {
    values: 'METHOD_ACTION_MAP adminHandlers checkAccess createNextMiddleware getPermissions withAccess',
    types: 'NextMiddlewareOptions WithAccessOptions',
  },
}
