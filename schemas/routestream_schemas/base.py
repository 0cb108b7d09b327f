"""What the models of all inputs share."""

from typing import Any, ClassVar

from pydantic import (
    BaseModel,
    ConfigDict,
    SerializationInfo,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)
from pydantic_core import PydanticCustomError

from routestream_schemas.spelling import nearest

# The serialization context under which `SparseModel` leaves out defaults.
SPARSE = "sparse"


class InputModel(BaseModel):
    """Immutable. Refuses an unknown field, and reads a null as a field left out."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )
    _nulls_kept: ClassVar[frozenset[str]] = frozenset()

    @model_validator(mode="before")
    @classmethod
    def _read_fields(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        known = cls.__pydantic_fields__
        if not data.keys() <= known.keys() and cls.model_config["extra"] == "forbid":
            name = str(next(key for key in data if key not in known))
            raise PydanticCustomError(
                "unknown_field",
                "unknown field; did you mean '{nearest}'?"
                + (" Your own fields go in 'metadata'" if "metadata" in known else ""),
                {"name": name, "nearest": nearest(name, known)},
            )
        kept = cls._nulls_kept
        return cls._complete({k: v for k, v in data.items() if v is not None or k in kept})

    @classmethod
    def _complete(cls, data: dict[str, Any]) -> dict[str, Any]:
        """Fill in the fields whose default depends on another."""
        return data


class SparseModel(InputModel):
    """An input whose newer fields are encoded only when they differ from their defaults.

    A message that uses none of them can then be read by an older service, which would refuse
    them as unknown.
    """

    _newer_fields: ClassVar[tuple[str, ...]] = ()

    @model_serializer(mode="wrap")
    def _write_fields(
        self, write: SerializerFunctionWrapHandler, info: SerializationInfo
    ) -> dict[str, Any]:
        fields: dict[str, Any] = write(self)
        if info.context == SPARSE:
            for name in self._newer_fields:
                if getattr(self, name) == self.__pydantic_fields__[name].default:
                    fields.pop(name, None)
        return fields


class PatchModel(InputModel):
    """An input that changes only the fields that it names. A null asks for the default.

    `_nulls_kept` lists the fields that can be changed. Which of them were named survives encoding.
    """

    @property
    def changes(self) -> dict[str, Any]:
        """The named fields with their values, where None stands for the default."""
        named = self.model_fields_set & self._nulls_kept
        return {name: getattr(self, name) for name in self.__pydantic_fields__ if name in named}

    @model_serializer(mode="wrap")
    def _write_named(self, write: SerializerFunctionWrapHandler) -> dict[str, Any]:
        fields = write(self)
        others = {name: value for name, value in fields.items() if name not in self._nulls_kept}
        return others | {name: fields.get(name) for name in self.changes}
