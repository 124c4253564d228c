/** "required" if any of the expressions reads a body, which for protobuf takes a schema. */
export function inspection(...expressions) {
    const reads = expressions.some((each) => each?.reads.has("request.body") || each?.reads.has("reply.body"));
    return reads ? "required" : undefined;
}
