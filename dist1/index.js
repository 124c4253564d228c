export { connect } from "./api/connect.js";
export { QuorateError } from "./message/error.js";
