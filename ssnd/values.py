"""The base of every validated, immutable value."""

from typing import TYPE_CHECKING, Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from ssnd.errors import InputError, faults_of

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


class _Plain(ModelMetaclass):
    """Turns pydantic's error into an `InputError` on construction, and leaves nested validation alone."""

    def __call__(cls, *args: Any, **fields: Any) -> Any:  # noqa: N805
        try:
            return super().__call__(*args, **fields)
        except ValidationError as error:
            raise InputError.of(faults_of(error)) from None


class Value(BaseModel, metaclass=_Plain):
    """A frozen model that refuses unknown fields and non-finite numbers with an `InputError`."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_by_name=True, serialize_by_alias=True
    )

    @classmethod
    def parse(cls, data: Any) -> Self:
        """Validate decoded JSON."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError.of(faults_of(error)) from None

    @property
    def as_given(self) -> dict[str, Any]:
        """The fields by name, as a caller would give them to make this value."""
        return dict(self)

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return self.parse(self.as_given | changes)
