from gpu_subsetsum.cli import main

if __name__ == "__main__":
    main(prog_name="gpu-subsetsum")
