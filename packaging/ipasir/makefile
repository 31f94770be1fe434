# The scripts of the IPASIR distribution run make in each solver's folder. This library is already built.
all: libipasircleave.a

clean:
