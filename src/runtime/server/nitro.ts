// The one file that names h3 and Nitro, so that another server API changes only this.
export {
  createError, defineEventHandler, getQuery, getRequestHeader, getRequestWebStream, readRawBody, sendRedirect,
  setResponseHeader, setResponseStatus,
} from 'h3'
export type { EventHandler, H3Event } from 'h3'
export { getRouteRules, useRuntimeConfig } from 'nitropack/runtime'
export type { NitroApp } from 'nitropack/types'
