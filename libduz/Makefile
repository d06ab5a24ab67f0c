# Builds libduz, unduz and, if pkg-config finds HDF5, its plugin. It needs GCC or Clang, libzstd, xxHash, libbz2 and liblzma.
#     make install PREFIX=DIR
PREFIX ?= /usr/local
BUILD ?= build
CFLAGS ?= -O3
PKG_CONFIG ?= pkg-config

# The version is the package's. A copy of this folder alone should be given one, as make VERSION=1.2.3.
PACKAGE := $(wildcard ../src/dunary/__init__.py)
VERSION := $(if $(PACKAGE),$(shell sed -n 's/^__version__ = "\(.*\)"/\1/p' $(PACKAGE)),0.0.0)
$(if $(filter 0.0.0,$(VERSION)),$(warning The package is not beside this folder, so the version is 0.0.0))
ABI := 0

# These follow CFLAGS, as archives need IEEE arithmetic. The loops have vectors of their own.
OWN_FLAGS := -I. -Wall -Wextra -fPIC -fvisibility=hidden -fno-fast-math -fno-tree-slp-vectorize \
    -D_FILE_OFFSET_BITS=64 -DDUZ_VERSION='"$(VERSION)"' $(shell $(PKG_CONFIG) --cflags libzstd libxxhash liblzma 2>/dev/null)
# With any of these, the linker adds code that changes how the whole process rounds its floats.
LINK = $(filter-out -ffast-math -Ofast -funsafe-math-optimizations -mdaz-ftz -mpc%,$(CC) $(LDFLAGS))
LIBS := $(shell $(PKG_CONFIG) --libs libzstd libxxhash liblzma 2>/dev/null || echo -lzstd -lxxhash -llzma) -lbz2 -lm
HAS_HDF5 := $(shell $(PKG_CONFIG) --exists hdf5 2>/dev/null && echo yes)

# Apple's linker names a library by its path, and puts the version before the suffix.
SYSTEM ?= $(shell uname -s)
ifeq ($(SYSTEM),Darwin)
LIBRARY := libduz.dylib
VERSIONED := libduz.$(ABI).dylib
LIBRARY_FLAGS := -dynamiclib -install_name "$(PREFIX)/lib/$(VERSIONED)" -current_version $(VERSION)
PLUGIN := $(BUILD)/libh5duz.dylib
.PHONY: $(BUILD)/$(LIBRARY) # it is linked again, as PREFIX may have changed
else
LIBRARY := libduz.so
VERSIONED := libduz.so.$(ABI)
LIBRARY_FLAGS := -shared -Wl,-soname,$(VERSIONED)
PLUGIN := $(BUILD)/libh5duz.so
endif

OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard streams/*.c writing/*.c plans/*.c loops/*.c due/*.c))
PROGRAM := $(BUILD)/bin/unduz
TO := $(DESTDIR)$(PREFIX)

.PHONY: all install clean

all: $(BUILD)/libduz.a $(BUILD)/$(LIBRARY) $(PROGRAM) $(if $(HAS_HDF5),$(PLUGIN))
	$(if $(HAS_HDF5),,@echo "pkg-config did not find HDF5, so its plugin was not built.")

$(BUILD)/hdf5/plugin.o: OWN_FLAGS += $(shell $(PKG_CONFIG) --cflags hdf5)

$(BUILD)/streams/reader.o $(BUILD)/unduz/unduz.o: $(PACKAGE)

$(BUILD)/%.o: %.c Makefile
	@mkdir -p $(@D)
	$(CC) $(CPPFLAGS) $(CFLAGS) $(OWN_FLAGS) -MMD -MP -c $< -o $@

$(BUILD)/libduz.a: $(OBJECTS)
	rm -f $@
	$(AR) qcs $@ $^

$(BUILD)/$(LIBRARY): $(OBJECTS)
	$(LINK) $(LIBRARY_FLAGS) $^ $(LIBS) -o $@

# The command and the plugin have the library inside them, so they run from any folder.
$(PROGRAM): $(BUILD)/unduz/unduz.o $(OBJECTS)
	@mkdir -p $(@D)
	$(LINK) $^ $(LIBS) -o $@

$(PLUGIN): $(BUILD)/hdf5/plugin.o $(OBJECTS)
	$(LINK) -shared $^ $(LIBS) $(shell $(PKG_CONFIG) --libs hdf5) -o $@

install: all
	install -d "$(TO)/bin" "$(TO)/include" "$(TO)/lib/pkgconfig"
	install -m 755 $(PROGRAM) "$(TO)/bin"
	install -m 644 duz.h "$(TO)/include"
	install -m 644 $(BUILD)/libduz.a "$(TO)/lib"
	install -m 755 $(BUILD)/$(LIBRARY) "$(TO)/lib/$(VERSIONED)"
	ln -sf $(VERSIONED) "$(TO)/lib/$(LIBRARY)"
	{ echo "prefix=$(PREFIX)" | sed 's/ /\\ /g'; sed 's/@VERSION@/$(VERSION)/' libduz.pc.in; } >"$(TO)/lib/pkgconfig/libduz.pc"
ifdef HAS_HDF5
	install -d "$(TO)/lib/hdf5/plugin"
	install -m 755 $(PLUGIN) "$(TO)/lib/hdf5/plugin"
endif

clean:
	rm -rf $(BUILD)

-include $(wildcard $(BUILD)/*/*.d)
