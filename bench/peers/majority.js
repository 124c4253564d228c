// Runs in nginx's njs. Callbacks cost less there than promises, and the straggler finishes in the background.
function majority(r) {
  let ok = 0;
  let failed = 0;
  const count = (reply) => {
    if (reply.status >= 200 && reply.status < 300) {
      if (++ok === 2) {
        r.headersOut["Content-Type"] = reply.headersOut["Content-Type"];
        r.return(reply.status, reply.responseBuffer);
      }
    } else if (++failed === 2) {
      r.return(503, "no majority");
    }
  };
  const options = { method: r.method, args: r.variables.args };
  const path = r.uri;
  r.subrequest(`/node0${path}`, options, count);
  r.subrequest(`/node1${path}`, options, count);
  r.subrequest(`/node2${path}`, options, count);
}

export default { majority };
