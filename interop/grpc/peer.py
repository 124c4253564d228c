"""A grpcio server (`node ID`) or client (`client ADDRESS`) that behaves as the Go programs do."""

import json
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import grpc
import testing_pb2 as pb
from google.protobuf import any_pb2, json_format, struct_pb2, wrappers_pb2
from google.rpc import status_pb2
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from grpc_status import rpc_status

SERVICE = "grpc.testing.TestService"
OPTIONS = [("grpc.max_receive_message_length", 16 << 20), ("grpc.enable_http_proxy", 0)]


def node(server_id):
    def unary_call(request, context):
        incoming = dict(context.invocation_metadata())
        if "x-sleep" in incoming:
            ended = threading.Event()
            if context.add_callback(ended.set):
                ended.wait(30)
        if request.HasField("response_status"):
            detail = any_pb2.Any()
            detail.Pack(wrappers_pb2.StringValue(value="detail"))
            wanted = request.response_status
            status = status_pb2.Status(code=wanted.code, message=wanted.message, details=[detail])
            context.abort_with_status(rpc_status.to_status(status))
        context.send_initial_metadata([("x-has-deadline", str(context.time_remaining() < 3600).lower())])
        context.set_trailing_metadata([("x-echo-bin", incoming.get("x-echo-bin", b""))])
        return pb.SimpleResponse(payload=request.payload, server_id=server_id)

    method = grpc.unary_unary_rpc_method_handler(
        unary_call, pb.SimpleRequest.FromString, pb.SimpleResponse.SerializeToString
    )
    handler = grpc.method_handlers_generic_handler(SERVICE, {"UnaryCall": method})
    server = grpc.server(ThreadPoolExecutor(8), [handler], options=OPTIONS, compression=grpc.Compression.Deflate)
    reflection.enable_server_reflection([SERVICE, reflection.SERVICE_NAME], server)
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    print(f"127.0.0.1:{port}", flush=True)
    server.wait_for_termination()


def describe(call):
    try:
        call()
    except grpc.RpcError as error:
        seen = {"code": error.code().value[0], "message": error.details()}
        status = rpc_status.from_call(error)
        for detail in status.details if status else []:
            for message in (struct_pb2.Struct(), wrappers_pb2.StringValue()):
                if detail.Unpack(message):
                    seen["detail"] = json_format.MessageToDict(message)
        return seen
    return {"code": 0}


def client(address):
    channel = grpc.insecure_channel(address, OPTIONS)
    unary = channel.unary_unary(
        f"/{SERVICE}/UnaryCall", pb.SimpleRequest.SerializeToString, pb.SimpleResponse.FromString
    )
    large = b"x" * (5 << 20)
    reply, call = unary.with_call(
        pb.SimpleRequest(payload={"body": large}),
        timeout=60,
        metadata=[("x-echo-bin", b"\x00\xff")],
        compression=grpc.Compression.Gzip,
    )
    header = dict(call.initial_metadata())

    def refused(code):
        return describe(lambda: unary(pb.SimpleRequest(response_status={"code": code, "message": "nø 100%"})))

    seen = {
        "large": {
            "intact": reply.payload.body == large,
            "votes": header["quorate-votes"],
            "deadline": header["x-has-deadline"],
            "binary": dict(call.trailing_metadata())["x-echo-bin"] == b"\x00\xff",
        },
        "rejected": refused(5),
        "failed": refused(13),
        "late": describe(lambda: unary(pb.SimpleRequest(), timeout=0.2, metadata=[("x-sleep", "30s")]))["code"],
        "streamed": describe(lambda: channel.stream_unary(f"/{SERVICE}/StreamingInputCall")(iter([b"", b""]))),
    }
    checked = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest())
    seen["health"] = health_pb2.HealthCheckResponse.ServingStatus.Name(checked.status)
    print(json.dumps(seen))


{"node": node, "client": client}[sys.argv[1]](sys.argv[2])
