"""A Terraform provider that serves a schema and calls nothing.

As in a real first plan, whatever the cloud would compute is unknown, so a `count` or `for_each` that depends on it
fails here too. Applying fills those values with stand-ins that differ from one resource to the next, which lets a
test follow a reference from one resource to another.
"""

import hashlib
import json
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import grpc
import msgpack
from tf.gen import grpc_controller_pb2 as controller
from tf.gen import tfplugin_pb2 as protocol

from .schema import Block, Provider, Type

UNKNOWN = msgpack.ExtType(0, b"\0")
STAND_IN_NUMBER = 123456789012
# These end up inside names and ARNs that tests read.
REALISTIC_VALUES = {"account_id": str(STAND_IN_NUMBER), "partition": "aws"}


def encode_block(block: Block) -> Any:
    attributes = [
        protocol.Schema.Attribute(name=name, **{**attribute, "type": json.dumps(attribute["type"]).encode()})
        for name, attribute in block["attributes"].items()
    ]
    blocks = [
        protocol.Schema.NestedBlock(
            type_name=name,
            block=encode_block(nested["block"]),
            nesting=nested["nesting"].upper(),
            min_items=nested["min_items"],
            max_items=nested["max_items"],
        )
        for name, nested in block["blocks"].items()
    ]
    return protocol.Schema.Block(attributes=attributes, block_types=blocks)


def encode_schemas(blocks: dict[str, Block]) -> dict[str, Any]:
    return {kind: protocol.Schema(block=encode_block(block)) for kind, block in blocks.items()}


def stand_in(value_type: Type, text: str) -> object:
    match value_type:
        case "string":
            return text
        case "number":
            return STAND_IN_NUMBER
        case ["list" | "set", "string"]:
            return [text]
        case _:
            return None


def unset_computed(block: Block, values: dict[str, object]) -> list[str]:
    attributes = block["attributes"]
    return [name for name in attributes if attributes[name]["computed"] and values[name] is None]


def with_stand_ins(kind: str, block: Block, config: Any) -> Any:
    values = msgpack.unpackb(config.msgpack)
    identity = hashlib.sha256(config.msgpack).hexdigest()[:12]
    for name in unset_computed(block, values):
        text = REALISTIC_VALUES.get(name, f"{kind}/{identity}/{name}")
        values[name] = stand_in(block["attributes"][name]["type"], text)
    return protocol.DynamicValue(msgpack=msgpack.packb(values))


class StandInProvider:
    """Creates resources and reads data sources. It cannot refresh, update or destroy."""

    def __init__(self, schema: Provider) -> None:
        self.schema = schema

    def get_schema(self, _request: Any) -> Any:
        return protocol.GetProviderSchema.Response(
            provider=protocol.Schema(block=protocol.Schema.Block()),
            resource_schemas=encode_schemas(self.schema["resource"]),
            data_source_schemas=encode_schemas(self.schema["data"]),
        )

    def validate_resource(self, request: Any) -> Any:
        values = msgpack.unpackb(request.config.msgpack)
        errors = [
            protocol.Diagnostic(severity="ERROR", summary=f"{name} is read-only in {request.type_name}")
            for name, attribute in self.schema["resource"][request.type_name]["attributes"].items()
            if not attribute["optional"] and not attribute["required"] and values[name] is not None
        ]
        return protocol.ValidateResourceConfig.Response(diagnostics=errors)

    def plan(self, request: Any) -> Any:
        values = msgpack.unpackb(request.config.msgpack)
        values |= dict.fromkeys(unset_computed(self.schema["resource"][request.type_name], values), UNKNOWN)
        return protocol.PlanResourceChange.Response(planned_state=protocol.DynamicValue(msgpack=msgpack.packb(values)))

    def apply(self, request: Any) -> Any:
        state = with_stand_ins(request.type_name, self.schema["resource"][request.type_name], request.config)
        return protocol.ApplyResourceChange.Response(new_state=state)

    def read_data(self, request: Any) -> Any:
        state = with_stand_ins(request.type_name, self.schema["data"][request.type_name], request.config)
        return protocol.ReadDataSource.Response(state=state)


def unary_method(request_type: Any, answer: Any) -> Any:
    return grpc.unary_unary_rpc_method_handler(
        lambda request, _context: answer(request),
        request_deserializer=request_type.FromString,
        response_serializer=lambda response: response.SerializeToString(),
    )


def provider_service(provider: StandInProvider) -> Any:
    answers: dict[str, Any] = {
        "GetProviderSchema": provider.get_schema,
        "ValidateResourceConfig": provider.validate_resource,
        "PlanResourceChange": provider.plan,
        "ApplyResourceChange": provider.apply,
        "ReadDataSource": provider.read_data,
    }
    for name in ("ValidateProviderConfig", "ValidateDataResourceConfig", "ConfigureProvider", "StopProvider"):
        answers[name] = lambda _request, name=name: getattr(protocol, name).Response()
    methods = {name: unary_method(getattr(protocol, name).Request, answer) for name, answer in answers.items()}
    return grpc.method_handlers_generic_handler("tfplugin6.Provider", methods)


def serve(schema: Provider) -> None:
    finished = threading.Event()

    def shut_down(_request: Any) -> Any:
        finished.set()
        return controller.Empty()

    control = {"Shutdown": unary_method(controller.Empty, shut_down)}
    server = grpc.server(ThreadPoolExecutor(max_workers=4))
    server.add_generic_rpc_handlers(
        [
            provider_service(StandInProvider(schema)),
            grpc.method_handlers_generic_handler("plugin.GRPCController", control),
        ]
    )
    with tempfile.TemporaryDirectory() as private_folder:
        socket = f"{private_folder}/provider.sock"
        server.add_insecure_port(f"unix://{socket}")
        server.start()
        # The handshake of Terraform's plugins: core version, protocol version, network, address, protocol.
        print(f"1|6|unix|{socket}|grpc", flush=True)
        finished.wait()
        server.stop(grace=0).wait()


if __name__ == "__main__":
    serve(json.loads(Path(sys.argv[1]).read_text()))
