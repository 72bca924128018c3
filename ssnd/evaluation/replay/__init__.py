"""What a design costs without hindsight: freight is booked as it becomes ready, one scenario after another."""
