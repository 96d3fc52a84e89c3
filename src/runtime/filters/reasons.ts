// Why a test does not suit its field, for `inexact`, in the same words under every ORM.

export const EXPR_ON_RECORD = '"$expr" tests a list, and this field holds one record.'
export const NO_PART_OF_LIST = 'a list has only "length" and "$expr". To test its items, use "some", "every" or "none".'
export const HOLDS_ONE_RECORD = 'this field holds one record. Test it with a nested condition.'
export const HOLDS_RECORDS = 'this field holds a list of records. Test it with "some", "every" or "none".'
