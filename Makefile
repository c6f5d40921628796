# Needs only the .NET 10 SDK. After `make restore`, `make quick` and `make test` work offline.
export DOTNET_NOLOGO = 1
export DOTNET_CLI_TELEMETRY_OPTOUT = 1

SOLUTION = EstimationPipeline.sln
PROJECTS = $(wildcard src/*/*.?sproj tests/*.csproj bench/*.csproj)
RESTORED = artifacts/restored
# A Python with the peers: Debian's python3-scipy, python3-statsmodels and python3-numba.
PYTHON ?= /usr/bin/python3
SYSTEMS = linux-x64 osx-arm64 win-x64
STUDIES = meirelles copom

.PHONY: build precompiled quick dist check-archive check-wine native check-native run studies test restore format lint pack check-workbook check-package bench dynare monte-carlo latex clean

# Precompiled, so that it starts sooner. That needs a compiler from the network, once.
build: $(RESTORED)
	@if dotnet restore src/Cli -p:Precompile=true --verbosity quiet; then $(MAKE) --no-print-directory precompiled; \
	else echo "The precompiler could not be restored, so this build starts more slowly."; $(MAKE) --no-print-directory quick; fi

precompiled:
	dotnet publish src/Cli --no-restore --verbosity quiet --output artifacts/precompiled
	@mkdir -p bin
	@sed 's|bin/Cli/release|precompiled|' scripts/launcher.sh >bin/estpipe && chmod 755 bin/estpipe

# For work on the code: not precompiled.
quick: $(RESTORED)
	dotnet build src/Cli --configuration Release --no-restore --verbosity quiet
	@mkdir -p bin
	@install -m 755 scripts/launcher.sh bin/estpipe

# One file that starts at once and needs no .NET to run. Building it needs the network, and gcc or clang.
native:
	dotnet publish src/Cli --configuration Release --use-current-runtime -p:NativeBuild=true --artifacts-path artifacts/native --output artifacts/native/out --verbosity quiet
	@mkdir -p bin/native
	install -m 755 artifacts/native/out/estpipe bin/native/estpipe

check-native: build native
	scripts/check-native.sh

# Needs the network and zip.
dist: $(RESTORED)
	scripts/make-archives.sh $(SYSTEMS)

# These two check what `make dist` wrote. The second needs Debian's wine and unzip.
check-archive:
	scripts/check-archive.sh $(STUDIES)

check-wine:
	scripts/check-wine.sh

run: build
	bin/estpipe run $(STUDIES:%=studies/%.toml)

studies: build
	bin/estpipe run

test: $(RESTORED)
	dotnet build $(SOLUTION) --configuration Release --no-restore --verbosity quiet
	dotnet test tests --configuration Release --no-build $(TEST_FLAGS)

restore: $(RESTORED)

$(RESTORED): $(PROJECTS) Directory.Build.props Directory.Packages.props
	dotnet restore $(SOLUTION) --verbosity quiet $(RESTORE_FLAGS)
	@touch $@

format: $(RESTORED)
	dotnet tool restore
	dotnet fantomas src
	dotnet csharpier format src tests bench
	dotnet format style $(SOLUTION) --no-restore --verbosity quiet
	dotnet csharpier format src tests bench

# CSharpier lays C# out; `dotnet format` checks its style. The analysers run in every build.
lint: $(RESTORED)
	dotnet tool restore
	dotnet fantomas --check src
	dotnet csharpier check src tests bench
	dotnet format style $(SOLUTION) --no-restore --verify-no-changes --verbosity quiet
	scripts/lint-fsharp.sh

pack: $(RESTORED)
	dotnet pack src/Cli --configuration Release --verbosity quiet --output artifacts/package

check-package: pack
	scripts/check-package.sh

bench: build native
	dotnet build bench --configuration Release --no-restore --verbosity quiet
	PYTHON=$(PYTHON) dotnet artifacts/bin/Bench/release/EstimationPipeline.Bench.dll $(JOBS)

# With MODELS=folder, it tallies the files there. That runs their MATLAB code, so read it first.
dynare: build
ifdef MODELS
	$(PYTHON) -B tests/Reference/peers/dynare_tally.py artifacts/dynare "$(MODELS)"
else
	scripts/compare-dynare.sh
endif

monte-carlo:
	ESTPIPE_REPLICATIONS=200 $(MAKE) test TEST_FLAGS='--filter "FullyQualifiedName~MonteCarlo$(STUDY)" --logger "console;verbosity=detailed"'

latex: quick
	scripts/compile-tables.sh

# Needs Debian's libreoffice-calc.
check-workbook: quick
	$(PYTHON) -B tests/Reference/peers/what_if.py bin/estpipe

clean:
	rm -rf artifacts bin
