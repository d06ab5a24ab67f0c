from types import ModuleType

backends: dict[str, ModuleType]
