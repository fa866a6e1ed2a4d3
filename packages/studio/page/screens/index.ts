import {
  Activity,
  ArrowDownUp,
  Braces,
  Network,
  ShieldCheck,
  SquareTerminal,
  Timer,
  type LucideIcon,
} from 'lucide-react';
import { lazy, type ComponentType } from 'react';
import { AccessScreen } from '../access/access-screen.tsx';
import { JobsScreen } from './jobs-screen.tsx';
import { StatusScreen } from './status-screen.tsx';
import { TransferScreen } from './transfer-screen.tsx';

// These three have large libraries, which load when they are first shown.
const SqlScreen = lazy(() => import('../editors/sql-screen.tsx'));
const GraphqlScreen = lazy(() => import('../editors/graphql-screen.tsx'));
const DiagramScreen = lazy(() => import('./diagram-screen.tsx'));

/** The screens besides that of a table, in the order of the sidebar. */
export const SCREENS: readonly { name: string; title: string; Icon: LucideIcon; Screen: ComponentType }[] = [
  { name: 'sql', title: 'SQL', Icon: SquareTerminal, Screen: SqlScreen },
  { name: 'graphql', title: 'GraphQL', Icon: Braces, Screen: GraphqlScreen },
  { name: 'diagram', title: 'Diagram', Icon: Network, Screen: DiagramScreen },
  { name: 'access', title: 'Access', Icon: ShieldCheck, Screen: AccessScreen },
  { name: 'status', title: 'Status', Icon: Activity, Screen: StatusScreen },
  { name: 'jobs', title: 'Jobs', Icon: Timer, Screen: JobsScreen },
  { name: 'transfer', title: 'Import and export', Icon: ArrowDownUp, Screen: TransferScreen },
];
