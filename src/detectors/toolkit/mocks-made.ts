/** Whether the present file has made a mock function or a spy. */
export class MocksMade {
  any = false;
}
