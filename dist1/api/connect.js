/** Builds a Configuration, to make quorum calls without the sidecar. Rejects with every mistake in `options`. */
export async function connect(options) {
    // Loaded here, so that a module which imports the package for its types or QuorateError costs nothing.
    const [{ Session }, { LiveConfiguration }] = await Promise.all([
        import("./session.js"),
        import("./configuration.js"),
    ]);
    const [session, running] = await Session.open(options);
    return new LiveConfiguration([{ session, running }]);
}
