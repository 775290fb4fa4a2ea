/** Numbered pages of a list, with the number in the address. */
import { asked, refine } from "../route";
import { counted } from "../words";
import { Pager } from "./layout";

export const PAGE = 25;

export const askedPage = () => Number(asked("page")) || 1;

export function Pages({ total, of, size = PAGE }: { total: number; of: string; size?: number }) {
  const page = askedPage();
  return (
    <Pager
      summary={counted(total, of)}
      back={page > 1 && (() => refine({ page: page - 1 }))}
      on={page * size < total && (() => refine({ page: page + 1 }))}
    />
  );
}
